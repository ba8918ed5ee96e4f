' The xlemis worksheet functions. Generated: run "xlemis install" to refresh them.
Option Explicit

Private Const ERROR_MARK As String = "$error_mark"

' Values cross in one piece, and dates and currency as plain numbers.
Private Function Plain(Optional given As Variant) As Variant
    If IsMissing(given) Then
        Plain = Empty
    ElseIf Not IsObject(given) Then
        Plain = given
    ElseIf given.Areas.Count > 1 Then
        Plain = ERROR_MARK & "areas"
    ElseIf given.CountLarge > $most_cells Then
        Plain = ERROR_MARK & CStr(given.CountLarge)
    Else
        Plain = given.Value2
    End If
End Function

Private Function IsMarked(cell As Variant) As Boolean
    If VarType(cell) = vbString Then IsMarked = (Left(cell, Len(ERROR_MARK)) = ERROR_MARK)
End Function

Private Function AsError(cell As Variant) As Variant
    AsError = CVErr(CLng(Mid(cell, Len(ERROR_MARK) + 1)))
End Function

Private Function IsGrid(answer As Variant) As Boolean
    On Error Resume Next
    IsGrid = (UBound(answer, 2) >= LBound(answer, 2))
End Function

' An error travels as marked text, and must not stay text, which SUM would skip.
Private Function WithErrors(answer As Variant) As Variant
    Dim r As Long, c As Long
    If Not IsArray(answer) Then
        If IsMarked(answer) Then answer = AsError(answer)
    ElseIf IsGrid(answer) Then
        For r = LBound(answer, 1) To UBound(answer, 1)
            For c = LBound(answer, 2) To UBound(answer, 2)
                If IsMarked(answer(r, c)) Then answer(r, c) = AsError(answer(r, c))
            Next c
        Next r
    Else
        For c = LBound(answer) To UBound(answer)
            If IsMarked(answer(c)) Then answer(c) = AsError(answer(c))
        Next c
    End If
    WithErrors = answer
End Function

Private Function Ask(functionName As String, arguments As Variant) As Variant
    Dim answer As Variant, cause As String
    #If Mac Then
        cause = "Excel for macOS cannot run Python functions. Use the Calculate button."
    #Else
        On Error GoTo Failed
        answer = XLPy.CallUDF("$server", functionName, arguments)
        Ask = WithErrors(answer)
        Exit Function
Failed:
        cause = "Python did not answer. Run ""xlemis doctor"". " & Err.Description
    #End If
    If functionName = "EMIS_WHY" Then
        Ask = cause
    Else
        Ask = CVErr(xlErrName)
    End If
End Function

$functions
